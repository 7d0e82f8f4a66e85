"""What a name means where it stands: x(t), x(0), x(1 - x), f(x), V'(x), dH/dy."""

from dataclasses import replace

from phaseplane.engine.language.cursor import Cursor
from phaseplane.engine.language.errors import quoted
from phaseplane.engine.language.formula import Formula, Step
from phaseplane.engine.language.scope import Scope
from phaseplane.engine.language.tokens import BRACKETS, CLOSERS, TIGHT, Token

_LOOK_ALIKES = dict.fromkeys(["H", "u", "U", "theta"], " The unit step is heaviside(…).")
_LOOK_ALIKES["delta"] = " Impulses cannot be solved here."


class References:
    def __init__(self, cursor: Cursor, scope: Scope, formula: Formula) -> None:
        self.cursor = cursor
        self.source = cursor.source
        self.scope = scope
        self.formula = formula
        self.steps = formula.steps

    def _is_function(self, name: str) -> bool:
        return name in self.scope.functions and name not in self.formula.arguments

    def at_call(self) -> bool:
        token = self.cursor.token
        if token.kind != "name" or token.against or not self._is_function(token.text):
            return False
        after = self.cursor.ahead(1)
        # With N(t) = S + I, the N of `N (1 - p)` is a factor.
        factor = after.gap != TIGHT and self.scope.functions[token.text] == self.scope.times[:1]
        return after.kind in BRACKETS and not (factor and self.cursor.ahead(3).kind not in CLOSERS)

    def call(self, function: Token, count: int) -> None:
        wanted = len(self.scope.functions[function.text])
        self.check_count(function, count, wanted, wanted)
        if function.order and wanted > 1:
            cause = f"a prime cannot say which argument is meant; write diff({function.text}, x)"
            raise self.source.error(cause, function)
        self.formula.names.setdefault(function.text, function)
        self.steps.append(Step("call", function.primed, count))

    def check_count(self, function: Token, count: int, least: int, most: int) -> None:
        if not least <= count <= most:
            wanted = f"{'at least ' * (most > least)}{least} argument{'s' * (least > 1)}"
            cause = f"{self.source.quote(function)} takes {wanted}, but has {count} here"
            raise self.source.error(cause, function, self.cursor.previous)

    def differentiate(self, function: Token, count: int) -> None:
        """Close a diff(F, x) whose arguments have been read."""
        self.check_count(function, count, 2, 2)
        by = self.steps.pop()
        if by.kind not in ("name", "argument") or by.text in self.scope.definitions:
            cause = "the second argument of diff must be a variable or a parameter"
            raise self.source.error(cause, function, self.cursor.previous)
        if by.text in self.scope.times:
            said = self.cursor.since(function)
            self.source.note(f"{said} is a partial derivative: the variables are held still.")
        self.steps.append(Step("diff", by.text, 1))

    def use(self, token: Token) -> None:
        name = token.text
        if name in self.formula.arguments and not token.order:
            self.steps.append(Step("argument", name))
        elif token.order and name not in self.scope.orders:
            self._derivative_of_definition(token)
        elif self._is_function(name):
            self._call_as_declared(token)
        else:
            self.formula.names.setdefault(token.primed, token)
            self.steps.append(Step("name", token.primed))

    def _call_as_declared(self, function: Token) -> None:
        """After H(x, y) = …, a bare H is H(x, y)."""
        arguments = self.scope.functions[function.text]
        for argument in arguments:
            known = argument in self.scope.declared or argument in self.formula.arguments
            if not known or self._is_function(argument):
                example = f"{function.text}({', '.join(arguments)})"
                cause = f"{quoted(function.text)} is a function, and needs brackets: {example}"
                raise self.source.error(cause, function)
            self.use(replace(function, text=argument, order=0))
        self.call(function, len(arguments))

    def _derivative_of_definition(self, token: Token) -> None:
        name, against = token.text, token.against
        if self._is_function(name) and not against:
            self._call_as_declared(token)
            return
        defined = name in self.scope.values or name in self.scope.functions
        moving = against in self.scope.declared or against in self.formula.arguments
        if not (defined and moving) or against in (*self.scope.times, *self.scope.definitions):
            cause = f"{self.source.quote(token)} is the derivative of no variable of the model"
            raise self.source.error(cause, token)
        self.use(replace(token, order=0))
        self.steps += [Step("diff", against, 1)] * token.order

    def name(self) -> None:
        """Read a name, and the brackets after it unless they are a factor."""
        cursor = self.cursor
        token = cursor.take()
        if cursor.token.kind in ("(", "[") and token.text not in self.formula.arguments:
            if token.text in self.scope.orders:
                if self._variable_at(token):
                    return
            else:
                self._before_bracket(token)
        self.use(token)

    def skip_time(self) -> bool:
        """Pass over the (t) of x(t), if it stands here."""
        cursor, inner = self.cursor, self.cursor.ahead(1)
        bracketed = cursor.token.kind in ("(", "[") and cursor.ahead(2).kind in CLOSERS
        if not bracketed or inner.text not in self.scope.times:
            return False
        cursor.index += 3
        self.formula.names.setdefault(inner.text, inner)
        return True

    def _variable_at(self, variable: Token) -> bool:
        """Deal with x(t), x(0) and x(t - 1). True if nothing is left to do."""
        cursor = self.cursor
        opener, inner, after = cursor.token, cursor.ahead(1), cursor.ahead(2)
        said = self.source.quote(variable, after)
        if self.skip_time():
            return False
        if inner.kind == "number" and after.kind in CLOSERS and opener.gap == TIGHT:
            key = f"{variable.primed}({inner.text})"
            if key not in self.scope.initial_values:
                cause = f"{said} is no initial value that the model gives; for a product, use “*”"
                raise self.source.error(cause, variable, after)
            cursor.index += 3
            self.formula.names.setdefault(key, variable)
            self.steps.append(Step("name", key))
            return True
        if inner.text == "t" and after.kind in ("-", "+") and opener.gap == TIGHT:
            said = self.source.quote(variable, cursor.ahead(4))
            if self.scope.writes_time:
                cause = f"{said} is a delay, which cannot be solved here; for a product, use “*”"
                raise self.source.error(cause, variable, cursor.ahead(4))
            self.source.note(f"{said} is read as a product, not as a delay.")
        elif inner.kind == "name" and after.kind in CLOSERS:
            self.source.note(f"{said} is read as a product.")
        return False

    def _before_bracket(self, name: Token) -> None:
        cursor = self.cursor
        inner, after = cursor.ahead(1), cursor.ahead(2)
        said, undeclared = self.source.quote(name, after), name.text not in self.scope.declared
        if after.kind == "," and inner.kind == "name":
            cause = f"{quoted(name.text)} is not a known function; define it: {name.text}(u, v) = …"
            raise self.source.error(cause, name)
        if inner.kind != "name" or cursor.token.gap != TIGHT:
            return
        if after.kind not in CLOSERS:
            if undeclared and inner.text in self.scope.times:
                hint = _LOOK_ALIKES.get(name.text, "")
                self.source.note(f"{quoted(name.text + '(…)')} is read as a product.{hint}")
        elif inner.text in self.scope.times and name.text in self.scope.definitions:
            cursor.index += 3
            self.source.note(f"{said} is read as {name.text}.")
        else:
            self.source.note(f"{said} is read as a product, since {name.text} is no function.")
