libcore_la_SOURCES += \
	src/reference/backend.h src/reference/double.c src/reference/fields.h src/reference/network.c \
	src/reference/reference.h src/reference/single.c src/reference/stencil.h src/reference/transfers.h
