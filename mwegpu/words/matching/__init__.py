"""Where an expression stands. `search` finds patterns of ids in an index; the rest says which, and how strictly.

    strictness   an expression stands                                                   who asks
    spelled      letter for letter, but for case                                        `--exact`; `lines`
    inflected    in any form of its words, moved apart, joined or split (`variants`)    all commands, by default
    loose        as stems, in any order, also inside compounds (`loose`)                `check`, of a translation only

`occurrences` gives the finds of the first two in a corpus. `uses` has the same finds for a list of terms, and `lines`
for sentences that come as tokens.
"""
