"""`tmn-plus`: TMN's parent, child and primal scorers, reading evidence instead of raw vectors.

    channels    the ways in which a query is compared with a term
    meaning     those that use vectors
    survey      all of them, for every term, with what the graph adds
    shortlist   the terms and positions that deserve a closer look, with richer evidence
    network     the scout, which scores every position, and the judge, which corrects the shortlist
    ranker      the two together

No input depends on the taxonomy's terms or on the encoder's axes, so weights carry over between them.
"""
