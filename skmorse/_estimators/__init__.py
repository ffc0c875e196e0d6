"""The scikit-learn estimators, and how they work through X."""
