libbase_la_SOURCES += \
	src/base/embedded.h src/base/pairs.c src/base/pairs.h \
	src/base/error.c src/base/error.h src/base/random.h src/base/reals.h src/base/sizes.c \
	src/base/sizes.h src/base/text.c src/base/text.h src/base/timing.c src/base/timing.h
