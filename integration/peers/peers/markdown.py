"""Markdown output."""


def section(title: str, text: str, header: list[str], rows: list[list[str]]) -> str:
    """Returns a heading, a paragraph and a table."""
    lines = ["| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows]]
    return "\n".join([f"### {title}", "", text, "", *lines, ""])
