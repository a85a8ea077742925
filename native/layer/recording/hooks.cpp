#include "layer/recording/hooks.h"

#include <string_view>

#include "layer/call.h"
#include "layer/commands.h"
#include "layer/recording/attachments.h"
#include "layer/recording/barriers.h"
#include "layer/recording/descriptors.h"
#include "layer/recording/draws.h"
#include "layer/recording/objects.h"
#include "layer/recording/transfers.h"

namespace interlock::recording {
namespace {

// When a command's observer runs, and what it is given.
enum class When : uint8_t {
  kRecorded,  // Before the driver: the Command, and the other arguments.
  kBefore,    // Before the driver: the Recorder, and the other arguments.
  kAfter,     // The same, once the driver has succeeded.
  kCreated,   // Once the driver has succeeded: the Recorder, the create info and the new handle.
};

// X(command, when, observer). An alias has a row of its own, since the next layer may have only one of the names.
// clang-format off
#define INTERLOCK_AND(suffix, X, name, when, observer) X(name, when, observer) X(name##suffix, when, observer)
#define INTERLOCK_OBSERVED(X) \
  X(vkCreateBuffer, kCreated, AddBuffer) \
  X(vkDestroyBuffer, kBefore, Forget<&Recorder::buffers>) \
  X(vkCreateImage, kCreated, AddImage) \
  X(vkDestroyImage, kBefore, Forget<&Recorder::images>) \
  X(vkCreateBufferView, kCreated, AddBufferView) \
  X(vkDestroyBufferView, kBefore, Forget<&Recorder::buffer_views>) \
  X(vkCreateImageView, kCreated, AddImageView) \
  X(vkDestroyImageView, kBefore, Forget<&Recorder::image_views>) \
  X(vkCreateCommandPool, kCreated, CommandPools::Create) \
  X(vkDestroyCommandPool, kBefore, CommandPools::Destroy) \
  X(vkAllocateCommandBuffers, kAfter, AddCommandBuffers) \
  X(vkFreeCommandBuffers, kBefore, CommandPools::Free) \
  X(vkBeginCommandBuffer, kRecorded, BeginCommandBuffer) \
  X(vkCmdExecuteCommands, kRecorded, ExecuteCommands) \
  X(vkCmdCopyBuffer, kRecorded, CopyBuffer) \
  X(vkCmdCopyImage, kRecorded, CopyImage) \
  X(vkCmdResolveImage, kRecorded, CopyImage) \
  X(vkCmdBlitImage, kRecorded, BlitImage) \
  X(vkCmdCopyBufferToImage, kRecorded, CopyBufferToImage) \
  X(vkCmdCopyImageToBuffer, kRecorded, CopyImageToBuffer) \
  INTERLOCK_AND(KHR, X, vkCmdCopyBuffer2, kRecorded, CopyBuffer2) \
  INTERLOCK_AND(KHR, X, vkCmdCopyImage2, kRecorded, CopyImage2) \
  INTERLOCK_AND(KHR, X, vkCmdResolveImage2, kRecorded, CopyImage2) \
  INTERLOCK_AND(KHR, X, vkCmdBlitImage2, kRecorded, BlitImage2) \
  INTERLOCK_AND(KHR, X, vkCmdCopyBufferToImage2, kRecorded, CopyBufferToImage2) \
  INTERLOCK_AND(KHR, X, vkCmdCopyImageToBuffer2, kRecorded, CopyImageToBuffer2) \
  X(vkCmdClearColorImage, kRecorded, ClearImage) \
  X(vkCmdClearDepthStencilImage, kRecorded, ClearImage) \
  X(vkCmdFillBuffer, kRecorded, FillBuffer) \
  X(vkCmdUpdateBuffer, kRecorded, UpdateBuffer) \
  X(vkCmdCopyQueryPoolResults, kRecorded, CopyQueryResults) \
  X(vkCmdPipelineBarrier, kRecorded, PipelineBarrier) \
  X(vkCmdWaitEvents, kRecorded, WaitEvents) \
  INTERLOCK_AND(KHR, X, vkCmdPipelineBarrier2, kRecorded, PipelineBarrier2) \
  INTERLOCK_AND(KHR, X, vkCmdWaitEvents2, kRecorded, WaitEvents2) \
  X(vkCreateRenderPass, kCreated, AddRenderPass) \
  INTERLOCK_AND(KHR, X, vkCreateRenderPass2, kCreated, AddRenderPass2) \
  X(vkDestroyRenderPass, kBefore, Forget<&Recorder::render_passes>) \
  X(vkCreateFramebuffer, kCreated, AddFramebuffer) \
  X(vkDestroyFramebuffer, kBefore, Forget<&Recorder::framebuffers>) \
  X(vkCmdBeginRenderPass, kRecorded, BeginRenderPass) \
  INTERLOCK_AND(KHR, X, vkCmdBeginRenderPass2, kRecorded, BeginRenderPass2) \
  INTERLOCK_AND(KHR, X, vkCmdBeginRendering, kRecorded, BeginRendering) \
  X(vkCreateDescriptorSetLayout, kCreated, AddSetLayout) \
  X(vkDestroyDescriptorSetLayout, kBefore, Forget<&Recorder::set_layouts>) \
  X(vkCreatePipelineLayout, kCreated, AddPipelineLayout) \
  X(vkDestroyPipelineLayout, kBefore, Forget<&Recorder::pipeline_layouts>) \
  INTERLOCK_AND(KHR, X, vkCreateDescriptorUpdateTemplate, kCreated, AddTemplate) \
  INTERLOCK_AND(KHR, X, vkDestroyDescriptorUpdateTemplate, kBefore, Forget<&Recorder::templates>) \
  X(vkCreateDescriptorPool, kCreated, DescriptorPools::Create) \
  X(vkResetDescriptorPool, kBefore, DescriptorPools::FreeAll) \
  X(vkDestroyDescriptorPool, kBefore, DescriptorPools::Destroy) \
  X(vkAllocateDescriptorSets, kAfter, AddSets) \
  X(vkFreeDescriptorSets, kBefore, DescriptorPools::Free) \
  X(vkUpdateDescriptorSets, kBefore, UpdateSets) \
  INTERLOCK_AND(KHR, X, vkUpdateDescriptorSetWithTemplate, kBefore, UpdateSetWithTemplate) \
  X(vkCmdBindDescriptorSets, kRecorded, BindSets) \
  INTERLOCK_AND(KHR, X, vkCmdBindDescriptorSets2, kRecorded, BindSets2) \
  INTERLOCK_AND(KHR, X, vkCmdPushDescriptorSet, kRecorded, PushSet) \
  INTERLOCK_AND(KHR, X, vkCmdPushDescriptorSet2, kRecorded, PushSet2) \
  INTERLOCK_AND(KHR, X, vkCmdPushDescriptorSetWithTemplate, kRecorded, PushSetWithTemplate) \
  INTERLOCK_AND(KHR, X, vkCmdPushDescriptorSetWithTemplate2, kRecorded, PushSetWithTemplate2) \
  X(vkCreateGraphicsPipelines, kAfter, AddGraphicsPipelines) \
  X(vkDestroyPipeline, kBefore, Forget<&Recorder::vertex_inputs>) \
  X(vkCmdBindPipeline, kRecorded, BindPipeline) \
  X(vkCmdBindVertexBuffers, kRecorded, BindVertexBuffers) \
  INTERLOCK_AND(EXT, X, vkCmdBindVertexBuffers2, kRecorded, BindVertexBuffers2) \
  X(vkCmdBindIndexBuffer, kRecorded, BindIndexBuffer) \
  INTERLOCK_AND(KHR, X, vkCmdBindIndexBuffer2, kRecorded, BindIndexBuffer2) \
  X(vkCmdDraw, kRecorded, Draw) \
  X(vkCmdDrawIndexed, kRecorded, DrawIndexed) \
  X(vkCmdDrawIndirect, kRecorded, DrawIndirect<Drawn::kVertices>) \
  X(vkCmdDrawIndexedIndirect, kRecorded, DrawIndirect<Drawn::kIndices>) \
  INTERLOCK_AND(KHR, X, vkCmdDrawIndirectCount, kRecorded, DrawIndirectCount<Drawn::kVertices>) \
  INTERLOCK_AND(KHR, X, vkCmdDrawIndexedIndirectCount, kRecorded, DrawIndirectCount<Drawn::kIndices>) \
  X(vkCmdDrawMultiEXT, kRecorded, DrawUnknown<Drawn::kVertices>) \
  X(vkCmdDrawMultiIndexedEXT, kRecorded, DrawUnknown<Drawn::kIndices>) \
  X(vkCmdDrawMeshTasksEXT, kRecorded, DrawUnknown<Drawn::kMeshes>) \
  X(vkCmdDrawMeshTasksIndirectEXT, kRecorded, DrawIndirect<Drawn::kMeshes>) \
  X(vkCmdDrawMeshTasksIndirectCountEXT, kRecorded, DrawIndirectCount<Drawn::kMeshes>) \
  X(vkCmdDispatch, kRecorded, DispatchGroups) \
  INTERLOCK_AND(KHR, X, vkCmdDispatchBase, kRecorded, DispatchGroups) \
  X(vkCmdDispatchIndirect, kRecorded, DispatchIndirect)

#define INTERLOCK_SLOT(name, when, observer) name,
enum class Slot : uint8_t { INTERLOCK_OBSERVED(INTERLOCK_SLOT) kCount };
static_assert(static_cast<size_t>(Slot::kCount) <= Recorder::kMaxHooks);

#define INTERLOCK_DESCRIBE(name, when, observer) \
  struct name { \
    [[maybe_unused]] static constexpr const char* kName = #name; \
    static constexpr auto kSlot = static_cast<size_t>(Slot::name); \
    static constexpr When kWhen = When::when; \
    template <typename... Values> \
    static void Observe(Values&&... arguments) { observer(arguments...); } \
  };
INTERLOCK_OBSERVED(INTERLOCK_DESCRIBE)
// clang-format on

template <typename Observed, typename Info, typename Handle>
void ObserveCreation(Recorder& recorder, const Info* info, const VkAllocationCallbacks* /*allocator*/, Handle* out) {
  if (CanRead(info) && CanRead(out)) Observed::Observe(recorder, *info, *out);
}

template <typename Observed, typename Pfn>
struct Hook;

template <typename Observed, typename Result, typename Handle, typename... Values>
struct Hook<Observed, Result (*)(Handle, Values...)> {
  static Result Entry(Handle handle, Values... arguments) {
    const Device* device = StateOf(handle);
    Recorder* recorder = device != nullptr ? device->recorder.get() : nullptr;
    // The handle is wild, or of another device than the one that this pointer was fetched for.
    if (recorder == nullptr) return static_cast<Result>(VK_ERROR_VALIDATION_FAILED_EXT);
    const auto next = reinterpret_cast<decltype(&Entry)>(recorder->next[Observed::kSlot]);
    if constexpr (Observed::kWhen == When::kRecorded) {
      if (recorder->SharesAnything()) {
        Observed::Observe(Command(*recorder, *device->session, handle, Observed::kName, INTERLOCK_RETURN_ADDRESS()),
                          arguments...);
      }
      return next(handle, arguments...);
    } else if constexpr (Observed::kWhen == When::kBefore) {
      Observed::Observe(*recorder, arguments...);
      return next(handle, arguments...);
    } else {
      const VkResult result = next(handle, arguments...);
      if (result != VK_SUCCESS) return result;
      if constexpr (Observed::kWhen == When::kAfter) Observed::Observe(*recorder, arguments...);
      if constexpr (Observed::kWhen == When::kCreated) ObserveCreation<Observed>(*recorder, arguments...);
      return result;
    }
  }
};

struct Row {
  const char* name;
  PFN_vkVoidFunction hook;
};

#define INTERLOCK_ROW(name, when, observer) \
  {#name, reinterpret_cast<PFN_vkVoidFunction>(Hook<name, PFN_##name>::Entry)},
// By slot.
const Row kRows[] = {INTERLOCK_OBSERVED(INTERLOCK_ROW)};

bool EnablesExternalMemory(const VkDeviceCreateInfo& info) {
  const Elements names(info.ppEnabledExtensionNames, info.enabledExtensionCount);
  return std::any_of(names.begin(), names.end(), [](const char* name) {
    return CanRead(name) && std::string_view(name).find("_external_memory") != std::string_view::npos;
  });
}

}  // namespace

void Start(Device& device, const VkDeviceCreateInfo& info) {
  if (!device.IsChecked() || (device.session->Policy() & kNoCommands) != 0 || !EnablesExternalMemory(info)) return;
  device.recorder = std::make_shared<Recorder>();
  PFN_vkVoidFunction* next = device.recorder->next;
  for (const Row& row : kRows) {
    *next = device.lookup(device.handle, row.name);
    const HookedCommand* captured = FindHookedCommand(row.name);
    if (*next++ != nullptr && captured != nullptr) device.next[captured->record] = row.hook;
  }
}

PFN_vkVoidFunction FindHook(const Device& device, const char* name) {
  if (device.recorder == nullptr) return nullptr;
  for (const Row& row : kRows) {
    if (std::strcmp(row.name, name) == 0) return row.hook;
  }
  return nullptr;
}

bool UsesSharedMemory(const Device& device, VkCommandBuffer handle) {
  const CommandBuffer* state = device.recorder != nullptr ? device.recorder->command_buffers.Find(handle) : nullptr;
  return state != nullptr && !state->uses.IsEmpty();
}

VkResult EndCommandBuffer(VkCommandBuffer handle) {
  using Record = record::vkEndCommandBuffer;
  const Device* device = StateOf(handle);
  if (device == nullptr) return VK_ERROR_VALIDATION_FAILED_EXT;
  if (!UsesSharedMemory(*device, handle) || !device->IsChecked()) return device->Next<Record>()(handle);

  Call call(*device->session, *device->callbacks, Record::kId, INTERLOCK_RETURN_ADDRESS());
  device->recorder->command_buffers.Find(handle)->uses.Send(*device->session);
  Record::Arguments(call.Record(), handle);
  if (call.Begin(false)) return VK_ERROR_VALIDATION_FAILED_EXT;
  const VkResult result = device->Next<Record>()(handle);
  call.End(result, false);
  return result;
}

}  // namespace interlock::recording
