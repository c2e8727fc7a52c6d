"""Proofs of references, and closed forms of quantities. See docs/proofs.md."""
