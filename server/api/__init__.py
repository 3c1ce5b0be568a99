"""The routes under /api."""

from fastapi import APIRouter, Depends
from fastapi.security import HTTPBearer

from . import batches, graphs, runs

# The guard checks the token. This only tells OpenAPI of it.
router = APIRouter(dependencies=[Depends(HTTPBearer(auto_error=False))])
for _part in (graphs, runs, batches):
    router.include_router(_part.router)
