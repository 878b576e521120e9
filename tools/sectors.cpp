// A plug-in for Oclgrind that counts global memory traffic as a GPU meets it. The 32 work-items of
// a warp make one request between them, which moves whole sectors of 32 bytes. After each launch it
// prints the distinct bytes that the requests asked for, and those of the sectors that they moved.
#define CL_TARGET_OPENCL_VERSION 120
#include <oclgrind/Context.h>
#include <oclgrind/Memory.h>
#include <oclgrind/Plugin.h>
#include <oclgrind/WorkItem.h>

#include <tuple>

using namespace oclgrind;

class Sectors : public Plugin {
public:
  using Plugin::Plugin;

  bool isThreadSafe() const override {
    return false;
  }

  // A program's constants are allocated there too, with no flags.
  void memoryAllocated(const Memory *memory, size_t address, size_t, cl_mem_flags flags,
                       const uint8_t *) override {
    if (memory->getAddressSpace() == AddrSpaceGlobal)
      is_buffer[memory->extractBuffer(address)] = flags != 0;
  }

  void memoryLoad(const Memory *memory, const WorkItem *item, size_t address,
                  size_t size) override {
    note(memory, item, address, size);
  }

  void memoryStore(const Memory *memory, const WorkItem *item, size_t address, size_t size,
                   const uint8_t *) override {
    note(memory, item, address, size);
  }

  void workGroupBarrier(const WorkGroup *, uint32_t) override {
    count();
  }

  void workGroupComplete(const WorkGroup *) override {
    count();
  }

  void kernelEnd(const KernelInvocation *) override {
    std::cout << "asked " << asked << " moved " << moved << std::endl;
    asked = moved = 0;
  }

private:
  enum { WARP = 32, SECTOR = 32 };
  using Instruction = const llvm::Instruction *;

  std::map<size_t, bool> is_buffer;
  std::map<std::pair<size_t, Instruction>, int> turns; // by work-item, since the last barrier
  std::map<std::tuple<size_t, Instruction, int>, std::map<size_t, size_t>> requests; // by warp
  size_t asked = 0, moved = 0;

  void note(const Memory *memory, const WorkItem *item, size_t address, size_t size) {
    if (memory->getAddressSpace() != AddrSpaceGlobal || !is_buffer[memory->extractBuffer(address)])
      return;
    const size_t id = item->getLocalID().x;
    const Instruction instruction = item->getCurrentInstruction();
    requests[{id / WARP, instruction, turns[{id, instruction}]++}][address] = size;
  }

  void count() {
    for (const auto &request : requests) {
      std::set<size_t> sectors;
      for (const auto &[address, size] : request.second) {
        asked += size;
        for (size_t at = address / SECTOR; at <= (address + size - 1) / SECTOR; at++)
          sectors.insert(at);
      }
      moved += SECTOR * sectors.size();
    }
    requests.clear();
    turns.clear();
  }
};

extern "C" bool initializePlugins(Context *context) {
  context->registerPlugin(new Sectors(context));
  return true;
}
