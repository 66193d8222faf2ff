#include "xsAll.h"
#include "../../test/xs/metered/chunk-bytes.h"

// Collects, and gives the slots that are live.
void xs_probe_collect(txMachine* the)
{
	fxCollectGarbage(the);
	fxInteger(the, mxResult, the->currentHeapCount);
}

void xs_probe_chunk_bytes(txMachine* the)
{
	fxInteger(the, mxResult, chunkBytesOnEsp32(the));
}
