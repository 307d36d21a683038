librun_la_SOURCES += \
	src/io/blocks.c src/io/blocks.h src/io/checkpoint.c src/io/checkpoint.h src/io/columns.c src/io/columns.h \
	src/io/decode.c src/io/decode.h src/io/derived.c src/io/file.c src/io/file.h src/io/json.c src/io/json.h \
	src/io/markup.c src/io/markup.h src/io/names.h src/io/parts.c src/io/parts.h \
	src/io/checkpoint_parts.c src/io/checkpoint_parts.h src/io/view.c src/io/view.h src/io/vtk.c src/io/vtk.h \
	src/io/arrays/array.c src/io/arrays/array.h src/io/arrays/census.c src/io/arrays/census.h \
	src/io/arrays/colours.c src/io/arrays/hdf5.c src/io/arrays/labels.c src/io/arrays/labels.h \
	src/io/arrays/members.c src/io/arrays/members.h src/io/arrays/npy.c src/io/arrays/npz.c src/io/arrays/open.c \
	src/io/arrays/png.c src/io/arrays/raw.c src/io/arrays/stack.c src/io/arrays/table.c src/io/arrays/tiff.c \
	src/io/arrays/tiff_file.c src/io/arrays/tiff_file.h src/io/arrays/tiff_notes.c src/io/arrays/tiff_notes.h \
	src/io/meshes/distance.c src/io/meshes/mesh.c src/io/meshes/mesh.h src/io/meshes/stl.c \
	src/io/pictures/animation.c src/io/pictures/animation.h src/io/pictures/bars.c src/io/pictures/bars.h \
	src/io/pictures/canvas.c src/io/pictures/canvas.h src/io/pictures/picture.c src/io/pictures/picture.h \
	src/io/pictures/plot.c src/io/pictures/plot.h src/io/pictures/scale.c src/io/pictures/scale.h \
	src/io/pictures/slices.c src/io/pictures/slices.h src/io/pictures/streamlines.c \
	src/io/pictures/streamlines.h src/io/pictures/surface.c src/io/pictures/surface.h src/io/pictures/vortices.c
