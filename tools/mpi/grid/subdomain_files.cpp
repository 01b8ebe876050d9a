#include "grid/subdomain_files.hpp"

#include <amarch/formats/output_file.hpp>

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <optional>
#include <string>

#include "frontend/resample.hpp"
#include "grid/box_type.hpp"

namespace amarch::mpi {
namespace {

namespace fs = std::filesystem;

/// Keeps counts within an int, and buffers small.
constexpr std::size_t bytes_per_call = std::size_t{16} << 20U;

std::string mpi_name(const fs::path& path) {
  std::string name = path.string();
#ifdef MPICH
  // It takes what comes before a colon for the kind of file system.
  if (name.find(':') != std::string::npos) name.insert(0, "ufs:");
#endif
  return name;
}

/// A file that all ranks have open, each seeing only its own part. A rank whose call has failed
/// still makes the others, which its peers wait in.
class SharedFile {
 public:
  /// Messages call the file `shown`.
  SharedFile(const Job& job, const fs::path& path, fs::path shown, int mode, std::uint64_t offset,
             const BoxType& part)
      : shown_(std::move(shown)),
        action_(mode == MPI_MODE_RDONLY ? "cannot read" : "cannot write") {
    job.together([&] {
      note(MPI_File_open(MPI_COMM_WORLD, mpi_name(path).c_str(), mode, MPI_INFO_NULL, &file_));
      throw_if_failed();
    });
    note(MPI_File_set_view(file_, static_cast<MPI_Offset>(offset), MPI_BYTE, part.get(), "native",
                           MPI_INFO_NULL));
  }

  /// Calls `move(file, first, count, status)` on consecutive ranges of `size` bytes, and closes.
  template <class Move>
  void transfer_and_close(std::size_t size, const Move& move) {
    const std::uint64_t most = reduce(size, MPI_MAX);
    for (std::size_t next = 0; next < most; next += bytes_per_call) {
      const std::size_t first = std::min(next, size);
      const int count = static_cast<int>(std::min(bytes_per_call, size - first));
      MPI_Status status = {};
      int moved = 0;
      note(move(file_, first, count, &status));
      if (count > 0 && MPI_Get_count(&status, MPI_BYTE, &moved) == MPI_SUCCESS && moved != count)
        note(MPI_ERR_IO);
    }
    note(MPI_File_close(&file_));
    throw_if_failed();
  }

 private:
  void note(int code) {
    if (error_ == MPI_SUCCESS) error_ = code;
  }

  void throw_if_failed() const {
    if (error_ == MPI_SUCCESS) return;
    std::string text(MPI_MAX_ERROR_STRING, '\0');
    int length = 0;
    MPI_Error_string(error_, text.data(), &length);
    text.resize(static_cast<std::size_t>(length));
    throw formats::FileError(shown_, action_ + (": " + text));
  }

  fs::path shown_;
  const char* action_;
  MPI_File file_ = MPI_FILE_NULL;
  int error_ = MPI_SUCCESS;
};

std::string from_root(std::string text) {
  text.resize(reduce(text.size(), MPI_MAX));
  MPI_Bcast(text.data(), static_cast<int>(text.size()), MPI_CHAR, 0, MPI_COMM_WORLD);
  return text;
}

/// Copies bytes of `owned`, from its `first` in C order, out of an array that covers `all`.
void pack(std::span<const std::byte> array, const Box& all, const Box& owned, std::size_t last_axis,
          std::size_t first, std::span<std::byte> out) {
  const std::size_t value_size = array.size() / static_cast<std::size_t>(all.size());
  while (!out.empty()) {
    const Node node = owned.node(static_cast<std::int64_t>(first / value_size));
    const auto rest_of_row = static_cast<std::size_t>(owned.end(last_axis) - node[last_axis]);
    const std::size_t count = std::min(out.size(), rest_of_row * value_size);
    std::ranges::copy(array.subspan(static_cast<std::size_t>(all.index(node)) * value_size, count),
                      out.begin());
    first += count;
    out = out.subspan(count);
  }
}

}  // namespace

formats::Array read_box(const Job& job, const formats::Layout& layout, const Box& box) {
  const BoxType part(box, Box::whole(layout.shape), layout.element_size,
                     layout.fortran_order ? MPI_ORDER_FORTRAN : MPI_ORDER_C);
  const auto fill = [&](std::span<std::byte> bytes) {
    // A rank that could not allocate is not here, but in the agreement that ends the step.
    job.agree(nullptr);
    SharedFile(job, layout.path, layout.path, MPI_MODE_RDONLY, layout.offset, part)
        .transfer_and_close(
            bytes.size(), [&](MPI_File file, std::size_t first, int count, MPI_Status* status) {
              return MPI_File_read_all(file, bytes.data() + first, count, MPI_BYTE, status);
            });
  };
  formats::Array array;
  job.together([&] {
    array = formats::read_part(layout, frontend::shape_of(box, layout.shape.size()), fill);
    if (!layout.fortran_order) return;
    const Node stride = {1, box.extent[0], box.extent[0] * box.extent[1]};
    array = frontend::resampled(
        array.values(), array.shape.size(), box,
        [&](std::size_t axis, std::int64_t at) { return (at - box.first[axis]) * stride[axis]; });
  });
  return array;
}

void write_subdomains(const Job& job, const fs::path& path, const formats::Shape& shape,
                      const Box& owned, const Box& held, const Values& values) {
  const std::size_t value_size = std::visit([](auto all) { return sizeof all[0]; }, values);
  std::string preamble;
  std::optional<formats::OutputFile> output;
  std::string temporary;
  Buffer<std::byte> packed;
  job.together([&] {
    packed = Buffer<std::byte>(bytes_per_call);
    preamble = formats::preamble(path, shape, value_size);
    if (!job.is_root()) return;
    output.emplace(path, formats::OutputFile::Writers::many).write(preamble);
    // Collective writes are poor at reporting a full disk.
    output->reserve(preamble.size() + formats::node_count(shape) * value_size);
    temporary = fs::absolute(output->temporary_path());
  });
  temporary = from_root(temporary);
  job.together([&] {
    if (::access(temporary.c_str(), W_OK) != 0)
      throw formats::FileError(path, "cannot write from every rank", errno);
  });

  const BoxType part(owned, Box::whole(shape), value_size);
  const auto write = [&](MPI_File file, std::size_t first, int count, MPI_Status* status) {
    pack(formats::bytes_of(values), held, owned, shape.size() - 1, first,
         std::span(packed).first(static_cast<std::size_t>(count)));
    return MPI_File_write_all(file, packed.data(), count, MPI_BYTE, status);
  };
  job.together([&] {
    SharedFile(job, temporary, path, MPI_MODE_WRONLY, preamble.size(), part)
        .transfer_and_close(static_cast<std::size_t>(owned.size()) * value_size, write);
  });
  job.together([&] {
    if (output) output->commit();
  });
}

}  // namespace amarch::mpi
