#include "foreign.hpp"

#include <amarch/formats/output_file.hpp>

#include <array>
#include <string_view>

#include "ascii.hpp"

namespace amarch::formats {
namespace {

using namespace std::string_view_literals;

struct ForeignFormat {
  std::string_view description;
  /// Each followed by a space.
  std::string_view extensions;
  /// Any of these, at `offset`.
  std::array<std::string_view, 4> signatures;
  /// An expression that gives the array of the file f.
  std::string_view in_python;
  std::size_t offset = 0;
};

constexpr std::array<ForeignFormat, 13> foreign_formats = {{
    {"a NetCDF file",
     ".nc .nc4 .cdf ",
     {"CDF\x01", "CDF\x02", "CDF\x05"},
     "xarray.open_dataset(f)[NAME]"},
    {"an HDF5 or NetCDF-4 file", ".h5 .hdf5 .he5 ", {"\x89HDF\r\n"}, "h5py.File(f)[NAME]"},
    {"an HDF4 file", ".hdf ", {"\x0e\x03\x13\x01"}, "pyhdf.SD.SD(f).select(NAME)[:]"},
    {"a TIFF image",
     ".tif .tiff ",
     {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv},
     "tifffile.imread(f)"},
    {"a JPEG image", ".jpg .jpeg ", {"\xff\xd8\xff"}, "PIL.Image.open(f).convert('L')"},
    {"a NIfTI image", ".nii ", {"n+1\0"sv, "ni1\0"sv}, "nibabel.load(f).get_fdata()", 344},
    {"a NIfTI-2 image", "", {"n+2\0\r\n"sv, "ni2\0\r\n"sv}, "nibabel.load(f).get_fdata()", 4},
    {"a MATLAB file", ".mat ", {"MATLAB 5.0"}, "scipy.io.loadmat(f)[NAME]"},
    {"a MATLAB 7.3 file", "", {"MATLAB 7.3"}, "h5py.File(f)[NAME][()].T"},
    {"a Surfer grid", "", {"DSAA", "DSBB", "DSRB"}, "rasterio.open(f).read(1)"},
    {"a VTK file",
     ".vtk .vti .vtr .vts .vtu ",
     {"# vtk DataFile", "<VTKFile"},
     "(m := pyvista.read(f))[NAME].reshape(m.dimensions[::-1])"},
    {"an NRRD image", ".nrrd ", {"NRRD000"}, "nrrd.read(f)[0]"},
    {"a zip archive, such as .xlsx, whose name does not end in .npz",
     ".zip ",
     {"PK\x03\x04"},
     "numpy.load(f)[NAME]"},
}};

[[noreturn]] void refuse_format(const InputFile& file, const ForeignFormat& format, Wanted wanted) {
  if (wanted == Wanted::table)
    file.fail("is {}, which amarch does not read; save the table as CSV", format.description);
  file.fail(
      "is {}, which amarch does not read; convert it in Python with numpy.save('model.npy', {})",
      format.description, format.in_python);
}

}  // namespace

void refuse_foreign_contents(InputFile& file, Wanted wanted) {
  std::string_view start = file.peek(512);
  if (start.starts_with("<?xml")) take_front(start, start.find('<', 1));
  if (start.starts_with("\x1f\x8b\x08") && wanted != Wanted::bare_values)
    file.fail("is compressed with gzip{}, which amarch does not read; unpack it with gunzip",
              extension_of(file.path().stem()) == ".nii" ? " and is a NIfTI image" : "");
  for (const ForeignFormat& format : foreign_formats) {
    for (const std::string_view signature : format.signatures) {
      if (signature.size() <= (wanted == Wanted::bare_values ? 4 : 0) ||
          start.size() < format.offset)
        continue;
      // A station may be called DSAA.
      if (wanted == Wanted::table && signature.starts_with("DS")) continue;
      if (start.substr(format.offset).starts_with(signature)) refuse_format(file, format, wanted);
    }
  }
}

void refuse_foreign_name(const InputFile& file) {
  const std::string extension = extension_of(file.path()) + ' ';
  for (const ForeignFormat& format : foreign_formats)
    if (extension.size() > 1 && format.extensions.find(extension) != npos)
      refuse_format(file, format, Wanted::array);
}

}  // namespace amarch::formats
