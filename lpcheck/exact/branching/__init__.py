"""Programs with integer variables or choices: a search that leaves a tree for the checker."""
