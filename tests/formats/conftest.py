import pytest

from littoral.core.errors import InputError
from littoral.formats.catch import ReadOptions, Unusable, read_catch


@pytest.fixture
def write(tmp_path):
    """Save text as a file; ` | ` stands for the end of a line."""

    def save(text, name="data.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes((text.replace(" | ", "\n") + "\n").encode(encoding))
        return path

    return save


@pytest.fixture
def read(write):
    """The only stock in a text or in files, or else its error, raised."""

    def only_stock(source, **options):
        source = write(source) if isinstance(source, str) else source
        (stock,) = read_catch(source, ReadOptions(**options)).stocks
        if isinstance(stock, Unusable):
            raise stock.error
        return stock

    return only_stock


@pytest.fixture
def refusal(read):
    def message(source, **options):
        with pytest.raises(InputError) as raised:
            read(source, **options)
        return str(raised.value)

    return message
