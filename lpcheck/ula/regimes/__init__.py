"""The regime figure and the tables of Appendix B, from certified optima."""
