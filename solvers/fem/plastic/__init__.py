"""Plastic hinges, from event to event."""
