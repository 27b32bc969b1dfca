"""The public functions: each reads its input, wires the layers below and writes its output."""
