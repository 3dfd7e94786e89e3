"""The part of the MATLAB language that case files use: arithmetic on matrices, and nothing else.

A file is parsed and its values are worked out here. Nothing in it can name code to run: the only
functions are the entries of the tables in `functions`.
"""
