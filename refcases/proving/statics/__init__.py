"""First-order statics in symbols, by Macaulay's method. It uses nothing of any solver."""
