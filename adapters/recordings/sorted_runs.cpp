#include <algorithm>
#include <stdexcept>

#include "adapters/recordings/sample_source.hpp"
#include "adapters/text/text_file.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kRunLength = 2'000'000;

class Run final : public SampleSource {
 public:
  explicit Run(std::vector<Sample>& samples) : size_(samples.size()) {
    std::ranges::stable_sort(samples, {}, &Sample::time);
    if (std::fwrite(samples.data(), sizeof(Sample), size_, file_.get()) != size_ ||
        std::fflush(file_.get()) != 0) {
      throw std::runtime_error(
          "no room for a temporary file to sort the input in; set TMPDIR, or sort it oldest first");
    }
    std::rewind(file_.get());
  }

  bool next() override {
    ++read_;
    return std::fread(current_.data(), sizeof(Sample), 1, file_.get()) == 1;
  }
  const std::vector<Sample>& samples() const override { return current_; }
  Time earliest() const override { return current_[0].time; }
  double progress() const override { return static_cast<double>(read_) / (size_ + 1); }

 private:
  TemporaryFile file_ = make_temporary_file();
  std::size_t size_;
  std::size_t read_ = 0;
  std::vector<Sample> current_{1};
};

}  // namespace

std::vector<std::unique_ptr<SampleSource>> sorted_runs(SampleSource& source) {
  std::vector<std::unique_ptr<SampleSource>> runs;
  for (bool more = true; more;) {
    std::vector<Sample> samples;
    while (samples.size() < kRunLength && (more = source.next()))
      samples.insert(samples.end(), source.samples().begin(), source.samples().end());
    if (!samples.empty()) runs.push_back(std::make_unique<Run>(samples));
  }
  return runs;
}

}  // namespace nowcastd
