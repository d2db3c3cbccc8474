"""Another choice of terms for the same meaning, which the proofs of format 1 were written for."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from .calculus import per_capita
from .expressions import Scope
from .formulas import substitute
from .provisos import Provisos
from .statement import Statement
from .syntax import Node
from .terms import Term, replace, var


class LateStatement(Statement):
    """The `unfixed` names stay variables. A value that no condition fixed is put into the map after that is read."""

    def __init__(
        self, claim: str, map: str | None, harvest: str, where: Sequence[str], unfixed: Collection[str]
    ) -> None:
        self.unfixed, self.scope = unfixed, Scope({}, harvest)
        super().__init__(claim, map, harvest, where)

    def may_fix(self, name: str) -> bool:
        return name not in self.unfixed and super().may_fix(name)

    def model(self, which: str, scope: Scope, node: Node, provisos: Provisos | None = None) -> Term:
        late = {name: value for name, value in scope.values.items() if value is not self.scope.values.get(name)}
        if scope.in_map or any("#" in value.free for value in late.values()):
            return super().model(which, scope, node, provisos)
        own, holders = Provisos(), {name: var(f"{name}#late") for name in late}
        function = super().model("f" if which == "g" else which, scope.bind(holders), node, own)
        for name, holder in holders.items():
            own.doubts = [substitute(doubt, holder.data, late[name]) for doubt in own.doubts]
        if provisos is not None:
            provisos.doubts += [doubt for doubt in own.doubts if not self.ranges.rule_out(doubt)]
        function = replace(function, {holder: late[name] for name, holder in holders.items()})
        return per_capita(function) if which == "g" else function
