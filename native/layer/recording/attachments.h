// The attachments of render passes and of dynamic rendering.
#pragma once

#include "layer/recording/command.h"

namespace interlock::recording {

void AddRenderPass(Recorder& recorder, const VkRenderPassCreateInfo& info, VkRenderPass pass);
void AddRenderPass2(Recorder& recorder, const VkRenderPassCreateInfo2& info, VkRenderPass pass);
void AddFramebuffer(Recorder& recorder, const VkFramebufferCreateInfo& info, VkFramebuffer framebuffer);

// No ownership can change inside a pass, so all that it does to its attachments is noted as it begins.
void BeginRenderPass(const Command& command, const VkRenderPassBeginInfo* info, VkSubpassContents contents);
void BeginRenderPass2(const Command& command, const VkRenderPassBeginInfo* info, const VkSubpassBeginInfo* subpass);
void BeginRendering(const Command& command, const VkRenderingInfo* info);

}  // namespace interlock::recording
