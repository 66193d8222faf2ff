// A Node addon that holds XS machines with the firmware preloaded. Calls cross both ways, and copy their values.

#include <malloc.h>
#include <node_api.h>
#include "xsAll.h"
#include "mc.xs.h"
#include "chunk-bytes.h"

#define MOST_ARGUMENTS 6
#define UNTOUCHED 0xA5
#define WIDEST_GAP 32

// The places in the Float64Array that machine.js reads.
enum { INSTRUCTIONS, SLOTS, CHUNK_BYTES, COLLECTIONS, LIVE_SLOTS, LIVE_CHUNK_BYTES, STACK_SLOTS, MALLOC_BYTES };

typedef struct {
	txMachine* the;
	napi_env env;
	napi_ref natives;
	double* gauges;
	// The slots of the native functions, which a board has in ROM.
	txSize nativeSlots;
	// What the engine has taken with malloc since it was made, and the most of that.
	long mallocBytes, peakMallocBytes;
	int watching;
	const char* aborted;
} Host;

// The machine that is in a callback. The linker sends the engine's allocations through the functions below.
static Host* running;

void* __real_malloc(size_t size);
void* __real_calloc(size_t count, size_t size);
void* __real_realloc(void* block, size_t size);
void __real_free(void* block);

static void* counted(void* block, long sign)
{
	if (!running || !block) return block;
	running->mallocBytes += sign * (long)(malloc_usable_size(block) + sizeof(size_t));
	if (running->mallocBytes > running->peakMallocBytes) running->peakMallocBytes = running->mallocBytes;
	return block;
}

void* __wrap_malloc(size_t size) { return counted(__real_malloc(size), 1); }
void* __wrap_calloc(size_t count, size_t size) { return counted(__real_calloc(count, size), 1); }
void __wrap_free(void* block) { __real_free(counted(block, -1)); }

// As if the block always had to move.
void* __wrap_realloc(void* block, size_t size)
{
	long before = block ? malloc_usable_size(block) + sizeof(size_t) : 0;
	block = counted(__real_realloc(block, size), 1);
	if (running) running->mallocBytes -= before;
	return block;
}

void fxAbort(txMachine* the, int status)
{
	((Host*)the->context)->aborted = fxAbortString(status);
	fxExitToHost(the);
}

static void onCollected(void* host)
{
	((Host*)host)->gauges[COLLECTIONS]++;
	((Host*)host)->watching = 0;
}

// Only an instrumented build counts collections, so this leaves a piece of garbage that reports its end.
static void watchCollector(Host* host)
{
	txMachine* the = host->the;
	if (host->watching) return;
	fxNewHostObject(the, onCollected);
	fxSetHostData(the, the->stack, host);
	mxPop();
	host->watching = 1;
}

static void readGauges(Host* host)
{
	host->gauges[INSTRUCTIONS] = (double)host->the->meterIndex / XS_CODE_METERING;
	host->gauges[SLOTS] = host->the->currentHeapCount;
	host->gauges[CHUNK_BYTES] = host->the->currentChunksSize;
}

// A typed array arrives as an ArrayBuffer.
static napi_value toNode(txMachine* the, napi_env env, txSlot* slot)
{
	napi_value value;
	if (slot->kind == XS_INTEGER_KIND || slot->kind == XS_NUMBER_KIND)
		napi_create_double(env, fxToNumber(the, slot), &value);
	else if (slot->kind == XS_STRING_KIND || slot->kind == XS_STRING_X_KIND)
		napi_create_string_utf8(env, slot->value.string, NAPI_AUTO_LENGTH, &value);
	else if (slot->kind == XS_REFERENCE_KIND) {
		txSlot* view = slot->value.reference->next;
		txSlot* buffer = view->kind == XS_TYPED_ARRAY_KIND ? view->next->next : slot;
		txInteger offset = buffer == slot ? 0 : view->next->value.dataView.offset;
		txInteger size = buffer == slot ? -1 : view->next->value.dataView.size;
		void* data;
		if (size < 0) size = fxGetArrayBufferLength(the, buffer) - offset;
		napi_create_arraybuffer(env, size, &data, &value);
		if (size > 0) fxGetArrayBufferData(the, buffer, offset, data, size);
	}
	else napi_get_undefined(env, &value);
	return value;
}

static void toXs(txMachine* the, napi_env env, napi_value value, txSlot* slot)
{
	napi_valuetype type;
	size_t size;
	void* data;
	double number;
	napi_typeof(env, value, &type);
	if (type == napi_number) {
		napi_get_value_double(env, value, &number);
		if (number == (txInteger)number) fxInteger(the, slot, (txInteger)number);
		else fxNumber(the, slot, number);
	}
	else if (type == napi_string) {
		napi_get_value_string_utf8(env, value, NULL, 0, &size);
		fxStringBuffer(the, slot, NULL, size);
		napi_get_value_string_utf8(env, value, slot->value.string, size + 1, &size);
	}
	else if (type == napi_object && napi_get_arraybuffer_info(env, value, &data, &size) == napi_ok)
		fxArrayBuffer(the, slot, data, size, -1);
}

// As a `read` of ECMA-419 that is given a buffer. Node asks for this by giving a Uint8Array.
static void fillArgument(txMachine* the, napi_env env, napi_value bytes)
{
	size_t size;
	void* data;
	napi_get_typedarray_info(env, bytes, NULL, &size, &data, NULL, NULL);
	txSlot* view = mxArgv(0)->value.reference->next->next;
	fxSetArrayBufferData(the, view->next, view->value.dataView.offset, data, size);
	fxInteger(the, mxResult, size);
}

// Every native function of the machine. Its `length` says which of Node's it stands for.
static void callNode(txMachine* the)
{
	Host* host = the->context;
	napi_env env = host->env;
	napi_value natives, function, result, argv[MOST_ARGUMENTS];
	int argc = mxArgc < MOST_ARGUMENTS ? mxArgc : MOST_ARGUMENTS;
	txU8 meter = the->meterIndex;
	mxPushSlot(mxFunction);
	mxGetID(mxID(_length));
	napi_get_reference_value(env, host->natives, &natives);
	napi_get_element(env, natives, fxToInteger(the, the->stack++), &function);
	for (int i = 0; i < argc; i++) argv[i] = toNode(the, env, mxArgv(i));
	the->meterIndex = meter;
	readGauges(host);
	if (napi_call_function(env, natives, function, argc, argv, &result) != napi_ok) {
		napi_get_and_clear_last_exception(env, &result);
		mxUnknownError("the board refused");
	}
	watchCollector(host);
	bool fills;
	napi_is_typedarray(env, result, &fills);
	if (fills) fillArgument(the, env, result);
	else toXs(the, env, result, mxResult);
	the->meterIndex = meter;
}

static Host* hostOf(napi_env env, napi_callback_info info, size_t argc, napi_value* argv)
{
	void* host;
	napi_get_cb_info(env, info, &argc, argv, NULL, NULL);
	napi_get_value_external(env, argv[0], &host);
	return host;
}

// create(gauges, natives, slots, chunkBytes, stackSlots)
static napi_value create(napi_env env, napi_callback_info info)
{
	size_t argc = 5;
	napi_value argv[5], result;
	uint32_t count;
	txPreparation* preparation = xsPreparation();
	txCreation creation = preparation->creation;
	Host* host = calloc(1, sizeof(Host));
	napi_get_cb_info(env, info, &argc, argv, NULL, NULL);
	napi_get_typedarray_info(env, argv[0], NULL, NULL, (void**)&host->gauges, NULL, NULL);
	napi_create_reference(env, argv[1], 1, &host->natives);
	napi_get_array_length(env, argv[1], &count);
	napi_get_value_int32(env, argv[2], &creation.initialHeapCount);
	napi_get_value_int32(env, argv[3], &creation.initialChunkSize);
	napi_get_value_int32(env, argv[4], &creation.stackCount);
	host->env = env;
	txMachine* the = host->the = fxPrepareMachine(&creation, preparation, "wicket", host, NULL);
	memset(the->stackBottom, UNTOUCHED, (char*)the->stack - (char*)the->stackBottom);
	fxBeginHost(the);
	fxNewArray(the, 0);
	txSlot* natives = the->stack;
	txSize slotsBefore = the->currentHeapCount;
	for (uint32_t i = 0; i < count; i++) {
		fxNewHostFunction(the, callNode, i, XS_NO_ID, XS_NO_ID);
		mxPushSlot(natives);
		mxSetIndex(i);
		mxPop();
	}
	host->nativeSlots = the->currentHeapCount - slotsBefore;
	mxPush(mxGlobal);
	mxSetID(fxID(the, "natives"));
	fxEndHost(the);
	the->meterIndex = 0;
	napi_create_external(env, host, NULL, NULL, &result);
	return result;
}

// call(machine, index, argument) calls the machine's `callbacks[index]`.
static napi_value call(napi_env env, napi_callback_info info)
{
	napi_value argv[3], result = NULL;
	Host* host = hostOf(env, info, 3, argv);
	txMachine* the = host->the;
	txSlot* stack = the->stack;
	txU8 meter = the->meterIndex;
	uint32_t index;
	napi_get_value_uint32(env, argv[1], &index);
	Host* outer = running;
	running = host;
	mxTry(the) {
		fxBeginHost(the);
		watchCollector(host);
		mxPushUndefined();
		mxPush(mxGlobal);
		mxGetID(fxID(the, "callbacks"));
		mxGetIndex(index);
		mxCall();
		mxPushUndefined();
		toXs(the, env, argv[2], the->stack);
		the->meterIndex = meter;
		mxRunCount(1);
		readGauges(host);
		result = toNode(the, env, the->stack);
		fxEndHost(the);
	}
	mxCatch(the) {
		napi_throw_error(env, NULL, host->aborted ? host->aborted : fxToString(the, &mxException));
	}
	running = outer;
	the->stack = stack;
	return result;
}

// collect(machine) puts what is live in the gauges, and the deepest that the stack has been.
static napi_value collect(napi_env env, napi_callback_info info)
{
	napi_value machine;
	Host* host = hostOf(env, info, 1, &machine);
	txMachine* the = host->the;
	txSlot* deepest = the->stack;
	double collections = host->gauges[COLLECTIONS];
	fxCollectGarbage(the);
	host->gauges[COLLECTIONS] = collections;
	// From the top, since regular expressions borrow the far end for as long as it is free.
	for (txSlot* slot = deepest - 1; slot >= the->stackBottom && deepest - slot < WIDEST_GAP; slot--)
		if ((txU1)slot->kind != UNTOUCHED) deepest = slot;
	host->gauges[LIVE_SLOTS] = the->currentHeapCount - host->nativeSlots;
	host->gauges[LIVE_CHUNK_BYTES] = chunkBytesOnEsp32(the);
	host->gauges[STACK_SLOTS] = the->stackTop - deepest;
	host->gauges[MALLOC_BYTES] = host->peakMallocBytes;
	readGauges(host);
	return NULL;
}

static napi_value destroy(napi_env env, napi_callback_info info)
{
	napi_value machine;
	Host* host = hostOf(env, info, 1, &machine);
	fxDeleteMachine(host->the);
	napi_delete_reference(env, host->natives);
	free(host);
	return NULL;
}

NAPI_MODULE_INIT()
{
	napi_property_descriptor functions[] = {
		{ "create", NULL, create }, { "call", NULL, call }, { "collect", NULL, collect }, { "destroy", NULL, destroy },
	};
	napi_define_properties(env, exports, sizeof(functions) / sizeof(functions[0]), functions);
	return exports;
}
