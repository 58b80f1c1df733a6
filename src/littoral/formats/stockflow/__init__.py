"""Stock-and-flow models in and out: equations, Vensim, XMILE and Powersim."""

from littoral.formats.stockflow.export import write_xmile
from littoral.formats.stockflow.printing import format_equation
from littoral.formats.stockflow.read import is_stock_flow_file, read_stock_flow
from littoral.formats.stockflow.syntax import parse_equation

__all__ = [
    "format_equation",
    "is_stock_flow_file",
    "parse_equation",
    "read_stock_flow",
    "write_xmile",
]
