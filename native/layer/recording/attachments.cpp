#include "layer/recording/attachments.h"

#include <algorithm>

#include "layer/chain.h"

namespace interlock::recording {
namespace {

constexpr VkImageAspectFlags kStencil = VK_IMAGE_ASPECT_STENCIL_BIT;
constexpr VkImageAspectFlags kDepthAndStencil = VK_IMAGE_ASPECT_DEPTH_BIT | kStencil;

void PassThrough(Attachment& attachment, VkImageLayout layout) {
  if (attachment.layouts.back() != layout) attachment.layouts.push_back(layout);
}

template <typename Reference>
void Refer(std::vector<Attachment>& attachments, const Reference* references, uint32_t count, uint32_t view_mask,
           bool resolves = false) {
  for (const Reference& reference : Elements(references, count)) {
    if (reference.attachment >= attachments.size()) continue;
    Attachment& attachment = attachments[reference.attachment];
    attachment.used = true;
    attachment.resolved_to |= resolves;
    attachment.view_mask |= view_mask;
    PassThrough(attachment, reference.layout);
  }
}

bool HasStencilLayouts(const VkAttachmentDescription& /*description*/) { return false; }
bool HasStencilLayouts(const VkAttachmentDescription2& description) {
  return FindChained<VkAttachmentDescriptionStencilLayout>(
             description.pNext, VK_STRUCTURE_TYPE_ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT) != nullptr;
}

uint32_t ViewMaskOf(const VkRenderPassCreateInfo& info, uint32_t subpass) {
  const auto* views =
      FindChained<VkRenderPassMultiviewCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO);
  const uint32_t* mask = views != nullptr ? Elements(views->pViewMasks, views->subpassCount).At(subpass) : nullptr;
  return mask != nullptr ? *mask : 0;
}
uint32_t ViewMaskOf(const VkRenderPassCreateInfo2& info, uint32_t subpass) { return info.pSubpasses[subpass].viewMask; }

const VkAttachmentReference* DepthResolveOf(const VkSubpassDescription& /*subpass*/) { return nullptr; }
const VkAttachmentReference2* DepthResolveOf(const VkSubpassDescription2& subpass) {
  const auto* resolve = FindChained<VkSubpassDescriptionDepthStencilResolve>(
      subpass.pNext, VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE);
  return resolve != nullptr ? resolve->pDepthStencilResolveAttachment : nullptr;
}

template <typename Info>
std::vector<Attachment> AttachmentsOf(const Info& info) {
  std::vector<Attachment> attachments;
  const Elements descriptions(info.pAttachments, info.attachmentCount);
  for (const auto& each : descriptions) {
    attachments.push_back({each.loadOp, each.stencilLoadOp, each.storeOp, each.stencilStoreOp,
                           std::vector{each.initialLayout}, HasStencilLayouts(each), false, false, 0});
  }
  const Elements subpasses(info.pSubpasses, info.subpassCount);
  for (const auto& subpass : subpasses) {
    const uint32_t views = ViewMaskOf(info, subpasses.IndexOf(subpass));
    Refer(attachments, subpass.pInputAttachments, subpass.inputAttachmentCount, views);
    Refer(attachments, subpass.pColorAttachments, subpass.colorAttachmentCount, views);
    Refer(attachments, subpass.pDepthStencilAttachment, 1, views);
    Refer(attachments, subpass.pResolveAttachments, subpass.colorAttachmentCount, views, true);
    // Either aspect may be left unresolved, so only its own load and store operations count.
    Refer(attachments, DepthResolveOf(subpass), 1, views);
  }
  for (const auto& each : descriptions) PassThrough(attachments[descriptions.IndexOf(each)], each.finalLayout);
  return attachments;
}

// The texels of each attachment that a pass renders to.
struct Area {
  VkRect2D rectangle;
  uint32_t layers;
  uint32_t view_mask;
};

void UseLayers(const Command& command, UseKind kind, const Piece& view, VkImageAspectFlags aspects,
               const VkRect2D& rectangle, uint32_t first, uint32_t count) {
  ImagePart part = PartOf(view, {aspects, view.range.baseMipLevel, 1, view.range.baseArrayLayer + first, count});
  part.offset = {rectangle.offset.x, rectangle.offset.y, part.offset.z};
  part.extent = {rectangle.extent.width, rectangle.extent.height, part.extent.depth};
  command.UsePart(kind, view.image, part);
}

void UseArea(const Command& command, UseKind kind, const Piece& view, VkImageAspectFlags aspects, const Area& area) {
  if (area.view_mask == 0) return UseLayers(command, kind, view, aspects, area.rectangle, 0, area.layers);
  for (uint32_t layer = 0, mask = area.view_mask; mask != 0; ++layer, mask >>= 1U) {
    if ((mask & 1U) != 0) UseLayers(command, kind, view, aspects, area.rectangle, layer, 1);
  }
}

// "Don't care" lets the driver write what it likes, so it is a write.
void LoadAndStore(const Command& command, const Piece& view, VkImageAspectFlags aspects, const Area& area,
                  VkAttachmentLoadOp load, VkAttachmentStoreOp store) {
  if (load == VK_ATTACHMENT_LOAD_OP_LOAD) UseArea(command, USE_READ, view, aspects, area);
  const bool overwrites = load == VK_ATTACHMENT_LOAD_OP_CLEAR || load == VK_ATTACHMENT_LOAD_OP_DONT_CARE;
  if (overwrites || store != VK_ATTACHMENT_STORE_OP_NONE) UseArea(command, USE_WRITE, view, aspects, area);
}

// A transition is not confined to the render area.
void Transition(const Command& command, const Piece& view, VkImageAspectFlags aspects, VkImageLayout from,
                VkImageLayout to) {
  VkImageSubresourceRange range = view.range;
  range.aspectMask = aspects;
  command.Barrier(view.image, PartOf(view, range), {VK_QUEUE_FAMILY_IGNORED, VK_QUEUE_FAMILY_IGNORED, from, to, 0});
}

void UseAttachment(const Command& command, const Piece& view, const Attachment& attachment, const Area& area) {
  // A framebuffer takes both aspects of a depth and stencil image, whichever its view names.
  const bool is_color = (view.range.aspectMask & kDepthAndStencil) == 0;
  const VkImageAspectFlags main = is_color ? view.range.aspectMask : VkImageAspectFlags{VK_IMAGE_ASPECT_DEPTH_BIT};
  const VkImageAspectFlags transitioned = is_color || attachment.separate_stencil ? main : kDepthAndStencil;
  const std::vector<VkImageLayout>& layouts = attachment.layouts;
  // Later transitions write the same texels again, so the first stands for all.
  if (layouts.size() > 1) Transition(command, view, transitioned, layouts[0], layouts[1]);
  if (!attachment.used) return;
  LoadAndStore(command, view, main, area, attachment.load,
               attachment.resolved_to ? VK_ATTACHMENT_STORE_OP_STORE : attachment.store);
  if (!is_color) LoadAndStore(command, view, kStencil, area, attachment.stencil_load, attachment.stencil_store);
}

// `aspect` is 0 for a colour attachment, whose view says which plane it is.
void UseAttachments(const Command& command, const VkRenderingInfo& info, VkImageAspectFlags aspect,
                    const VkRenderingAttachmentInfo* attachments, uint32_t count) {
  const Area area{info.renderArea, info.layerCount, info.viewMask};
  const bool loads = (info.flags & VK_RENDERING_RESUMING_BIT) == 0;
  const bool stores = (info.flags & VK_RENDERING_SUSPENDING_BIT) == 0;
  const auto aspects_of = [aspect](const Piece& view) { return aspect != 0 ? aspect : view.range.aspectMask; };
  for (const VkRenderingAttachmentInfo& each : Elements(attachments, count)) {
    if (const Piece* view = command.Objects().image_views.Find(each.imageView)) {
      LoadAndStore(command, *view, aspects_of(*view), area, loads ? each.loadOp : VK_ATTACHMENT_LOAD_OP_NONE,
                   stores ? each.storeOp : VK_ATTACHMENT_STORE_OP_NONE);
    }
    if (!stores || each.imageView == nullptr || each.resolveMode == VK_RESOLVE_MODE_NONE) continue;
    if (const Piece* view = command.Objects().image_views.Find(each.resolveImageView)) {
      UseArea(command, USE_WRITE, *view, aspects_of(*view), area);
    }
  }
}

Elements<VkImageView> ViewsOf(const Framebuffer& framebuffer, const VkRenderPassBeginInfo& info) {
  if (!framebuffer.imageless) return {framebuffer.views.data(), static_cast<uint32_t>(framebuffer.views.size())};
  const auto* given =
      FindChained<VkRenderPassAttachmentBeginInfo>(info.pNext, VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO);
  if (given == nullptr) return {nullptr, 0};
  return {given->pAttachments, given->attachmentCount};
}

}  // namespace

void AddRenderPass(Recorder& recorder, const VkRenderPassCreateInfo& info, VkRenderPass pass) {
  recorder.render_passes.Insert(pass, AttachmentsOf(info));
}

void AddRenderPass2(Recorder& recorder, const VkRenderPassCreateInfo2& info, VkRenderPass pass) {
  recorder.render_passes.Insert(pass, AttachmentsOf(info));
}

void AddFramebuffer(Recorder& recorder, const VkFramebufferCreateInfo& info, VkFramebuffer framebuffer) {
  const bool imageless = (info.flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT) != 0;
  const Elements views(info.pAttachments, imageless ? 0 : info.attachmentCount);
  const auto is_shared = [&](VkImageView view) { return recorder.image_views.Find(view) != nullptr; };
  if (imageless || std::any_of(views.begin(), views.end(), is_shared)) {
    recorder.framebuffers.Insert(framebuffer, {imageless, info.layers, {views.begin(), views.end()}});
  }
}

void BeginRenderPass(const Command& command, const VkRenderPassBeginInfo* info, VkSubpassContents /*contents*/) {
  const Recorder& objects = command.Objects();
  const Framebuffer* framebuffer = CanRead(info) ? objects.framebuffers.Find(info->framebuffer) : nullptr;
  const auto* attachments = framebuffer != nullptr ? objects.render_passes.Find(info->renderPass) : nullptr;
  if (attachments == nullptr) return;
  const Elements views = ViewsOf(*framebuffer, *info);
  for (uint32_t i = 0; i < views.Count() && i < attachments->size(); ++i) {
    const Attachment& attachment = (*attachments)[i];
    if (const Piece* view = objects.image_views.Find(*views.At(i))) {
      UseAttachment(command, *view, attachment, {info->renderArea, framebuffer->layers, attachment.view_mask});
    }
  }
}

void BeginRenderPass2(const Command& command, const VkRenderPassBeginInfo* info,
                      const VkSubpassBeginInfo* /*subpass*/) {
  BeginRenderPass(command, info, VK_SUBPASS_CONTENTS_INLINE);
}

void BeginRendering(const Command& command, const VkRenderingInfo* info) {
  if (!CanRead(info)) return;
  UseAttachments(command, *info, 0, info->pColorAttachments, info->colorAttachmentCount);
  UseAttachments(command, *info, VK_IMAGE_ASPECT_DEPTH_BIT, info->pDepthAttachment, 1);
  UseAttachments(command, *info, kStencil, info->pStencilAttachment, 1);
}

}  // namespace interlock::recording
