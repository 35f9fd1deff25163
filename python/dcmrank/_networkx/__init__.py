"""The NetworkX backend. NetworkX imports this file whenever it starts, so it imports nothing."""


def get_info() -> dict[str, object]:
    """What NetworkX shows in its own documentation."""
    return {
        "backend_name": "dcmrank",
        "project": "dcmrank",
        "package": "dcmrank",
        "short_summary": "PageRank with a proven error, and directed configuration graphs.",
        "functions": {
            "pagerank": {
                "additional_docs": "For alpha to 0.9997, the L1 error is at most min(tol, 1e-10)."
            },
            "directed_configuration_model": {
                "additional_docs": "A seed gives another graph than NetworkX's."
            },
        },
    }
