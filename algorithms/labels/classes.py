"""Group things that carry the same set of labels."""

import numpy as np

from ..arrays import NONE, Ids, mask_of
from ..jit import kernel
from ..structures.lists import Lists, members


def label_set_classes(label_items: Lists, item_count: int) -> tuple[Ids, Ids]:
    """Return each item's class, and one item of each class. `label_items` lists a label's items."""
    _, examples, classes = np.unique(
        _refined(label_items, item_count), return_index=True, return_inverse=True
    )
    return classes.astype(np.int32), examples.astype(np.int32)


@kernel
def _refined(label_items: Lists, item_count: int) -> Ids:
    """Return each item's class, by partition refinement with one label at a time."""
    class_of = np.zeros(item_count, np.int32)
    moves_to, used = np.full(len(label_items.items) + 1, NONE, np.int32), 1
    for label in range(len(label_items.start) - 1):
        first_new = used
        for item in members(label_items, label):
            if moves_to[class_of[item]] < first_new:
                moves_to[class_of[item]] = used
                used += 1
            class_of[item] = moves_to[class_of[item]]
    return class_of


def class_pairs(label_items: Lists, class_of: Ids, examples: Ids) -> tuple[Ids, Ids]:
    """Return the (class, label) pairs, each once."""
    kept = mask_of(examples, len(class_of))[label_items.items]
    return class_of[label_items.items[kept]], label_items.owners()[kept]
