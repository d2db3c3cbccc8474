"""Write a tree as text, with brackets around every compound part."""

from .grammar import QUANTIFIERS


def _operand(node):
    return show(node) if node.kind in ("number", "name", "call", "property") else f"({show(node)})"


def show(node):
    kind, label, parts = node
    if kind in ("number", "name"):
        return label
    if kind in ("call", "property", "primed", "iterate"):
        if kind in ("primed", "iterate"):
            label = label[0] + ("'" * label[1] if kind == "primed" else f"^{label[1]}")
        return f"{label}({', '.join(_argument(part) for part in parts)})" if parts else label
    if kind in ("diff", "integral"):
        return f"{kind}({', '.join([_operand(parts[0]), label, *map(_operand, parts[1:])])})"
    if kind in QUANTIFIERS:
        binders = (letter if own.kind == "bare" else show(own) for letter, own in zip(label, parts[1:], strict=True))
        return f"{kind} {', '.join(binders)}: {show(parts[0])}"
    first, *others = map(_end if kind in ("chain", "in") else _operand, parts)
    if kind == "at":
        return f"{first} at " + ", ".join(f"{letter} = {value}" for letter, value in zip(label, others, strict=True))
    if kind == "chain":
        return first + "".join(f" {relation} {side}" for relation, side in zip(label, others, strict=True))
    if kind == "in":
        return f"{first} in {label[0]}{others[0]}, {others[1]}{label[1]}"
    if kind == "about":
        return f"{first} ~= {label}"
    if kind in ("not", "negative"):
        return f"not {first}" if kind == "not" else f"-{first}"
    return f"{first} {kind} {others[0]}"


def _argument(node):
    return _operand(node) if node.kind == "at" else show(node)


def _end(node):
    return show(node) if node.kind == "negative" else _operand(node)
