"""The process that answers questions about results."""

import json
import pickle
from functools import lru_cache

from railsite.case import load_case
from railsite.results import Result
from railsite.runs.orders import as_message, serve


@lru_cache(maxsize=2)  # a result keeps what it has worked out, such as its scenarios
def _unpack(packed: bytes) -> Result:
    kind, case, options, record = pickle.loads(packed)
    return kind.from_record(load_case(case), options, json.loads(record))


def answer(packed: bytes, call: bytes) -> bytes:
    try:
        method, arguments, keywords = pickle.loads(call)
        return pickle.dumps(getattr(_unpack(packed), method)(*arguments, **keywords))
    except Exception as error:
        return pickle.dumps(as_message(error))


if __name__ == "__main__":
    serve(answer)
