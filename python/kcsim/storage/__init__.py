"""Results on disk, in files that are replaced whole or not at all."""

from kcsim.storage.claims import ClaimedFile, claim
from kcsim.storage.parquet import Columns
from kcsim.storage.stored import StoredResult, difference, load

__all__ = ["ClaimedFile", "Columns", "StoredResult", "claim", "difference", "load"]
