"""From the features of several views to a prediction, with nothing left to tune."""
