"""The mixed-integer programmes, and the first plan that they and the search start from."""
