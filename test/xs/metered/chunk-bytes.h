// The bytes in chunks as the ESP32 would have them, or a few more. Arrays and resting generators keep slots
// in their chunks, and a slot is 16 bytes there. Call after a collection.
static txSize chunkBytesOnEsp32(txMachine* the)
{
	txSize slots = 0;
	for (txSlot* heap = the->firstHeap; heap; heap = heap->next) {
		for (txSlot* slot = heap + 1; slot < heap->value.reference; slot++) {
			if (slot->kind == XS_ARRAY_KIND) slots += fxGetIndexSize(the, slot);
			else if (slot->kind == XS_STACK_KIND) slots += slot->value.stack.length;
		}
	}
	return the->currentChunksSize - slots * (sizeof(txSlot) - 16);
}
