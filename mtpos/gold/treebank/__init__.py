"""A Universal Dependencies treebank as gold in the analyser's own tags."""
