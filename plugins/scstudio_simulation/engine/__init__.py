"""The compiled engine. It draws nothing and allocates nothing: it only applies the rules of a period.

`periods` runs the steps that the help page lists: `ordering` has steps 1 and 2, and `supply` and `shipping` step 3.
`promising` serves the stages that lose sales, and `expediting` the runs that expedite. `sweeping` runs the same steps
in a faster order, for plain distribution trees only.

The hot loops are `while` loops that read their end from a record. LLVM unrolls a `for` loop, which only slows one
that runs once or twice. The functions that take `has_options` are compiled twice, and the copy for plain stages has
none of the optional features.
"""
