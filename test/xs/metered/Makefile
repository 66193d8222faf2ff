# The SDK's XS with its meter on, and the linked firmware, as one Node addon. build.js sets OUT and NODE_INCLUDE.

XS = $(MODDABLE)/xs
NAMES = All API Arguments Array Atomics BigInt Boolean Code Common DataView Date Debug Error Function \
	Generator Global JSON Lexical MapSet Marshall Math Memory Module Number Object Platforms Promise Property \
	Proxy RegExp Run Scope Script SourceMap String Symbol Syntaxical Tree Type dtoa re
ENGINE = $(NAMES:%=$(OUT)/xs%.o) $(OUT)/lin_xs.o
VPATH = $(XS)/sources $(XS)/platforms $(OUT)
CFLAGS := -fPIC -fvisibility=hidden -fno-strict-aliasing -DmxMetering -DXS_ARCHIVE=1 -DINCLUDE_XSPLATFORM=1 \
	-DXSPLATFORM=\"lin_xs.h\" -DmxStringInfoCacheLength=4 -I$(XS)/includes -I$(XS)/platforms -I$(XS)/sources \
	-I$(OUT) -I$(NODE_INCLUDE) $(shell pkg-config --cflags gio-2.0)

$(OUT)/machine.node: $(ENGINE) $(OUT)/mc.xs.o $(OUT)/machine.o
	$(CC) -shared $^ -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free -lm $(shell pkg-config --libs gio-2.0) -o $@

$(ENGINE): CFLAGS += -O1

$(OUT)/%.o: %.c
	$(CC) $(CFLAGS) -c $< -o $@
