"""Sales history in, forecast out.

`sales` holds the records, and `observed` and `flags` say what they show. `periods` adds them up, `season` and
`model` fit them, and `forecast` gives the demand to plan for.
"""
