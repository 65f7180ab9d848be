"""Precision, recall and alignment error rate (Och and Ney 2003), for links A, sure links S and possible links P.

precision = |A & P| / |A|     recall = |A & S| / |S|     AER = 1 - (|A & S| + |A & P|) / (|A| + |S|)
"""

from __future__ import annotations

import numpy as np

from mwegpu_kernels.arrays import Ragged, owners


def score_links(found: Ragged, reference: Ragged) -> dict[str, float]:
    """In percent. The reference is as `read_links` gives it; every sure link is possible too."""
    links, possible = (owners(own.offsets) << 32 | own.values >> 32 for own in (found, reference))
    sure = possible[reference.values >> 16 & 1 > 0]
    in_sure, in_possible = (int(np.isin(links, wanted).sum()) for wanted in (sure, possible))
    precision, recall = 100 * in_possible / max(len(links), 1), 100 * in_sure / max(len(sure), 1)
    return {
        "pairs": reference.rows,
        "links": len(links),
        "precision": precision,
        "recall": recall,
        "f1": 2 * precision * recall / (precision + recall or 1),
        "aer": 100 - 100 * (in_sure + in_possible) / (len(links) + len(sure)) if len(links) + len(sure) else 0.0,
    }
