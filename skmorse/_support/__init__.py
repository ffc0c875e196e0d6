"""What every layer needs: compiling, limits, checks of arguments, and stable pickles."""
