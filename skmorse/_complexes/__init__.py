"""The objects that users hold: explicit filtrations, Morse complexes and atlases."""
