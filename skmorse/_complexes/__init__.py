"""The objects that users hold: explicit filtrations and Morse complexes."""
