libcore_la_SOURCES += \
	src/device/blas.c src/device/blas.h src/device/buffer.c src/device/buffer.h src/device/device.c \
	src/device/device.h src/device/expression.c src/device/expression.h src/device/info.c src/device/info.h \
	src/device/launch.c src/device/launch.h src/device/profile.c src/device/profile.h src/device/program.c \
	src/device/program.h src/device/select.c src/device/team.c src/device/team.h src/device/triad.c \
	src/device/shared_file.c src/device/shared_file.h
