"""Certificates of kind `proof`: a claim for all values of its parameters.

Read in this order: `terms` and `syntax` (the language), `polynomials` and `forms` (when two terms are equal),
`facts` (what is known), `numbers`, `laws`, `programs`, `rules` (the steps of a proof), and `cases`
(the certificate).
"""
