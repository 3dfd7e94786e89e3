"""The hook through which notebooks show grids and results."""


class Displayable:
    def _repr_html_(self) -> str:
        from pmukit.report.markup import notebook_html  # a higher layer, so only on demand

        return notebook_html(self)
