// Which shareable resources descriptor sets hold, and which of those a command buffer has bound.
#pragma once

#include "layer/recording/command.h"

namespace interlock::recording {

void AddSetLayout(Recorder& recorder, const VkDescriptorSetLayoutCreateInfo& info, VkDescriptorSetLayout handle);
void AddPipelineLayout(Recorder& recorder, const VkPipelineLayoutCreateInfo& info, VkPipelineLayout handle);
void AddTemplate(Recorder& recorder, const VkDescriptorUpdateTemplateCreateInfo& info,
                 VkDescriptorUpdateTemplate handle);
void AddSets(Recorder& recorder, const VkDescriptorSetAllocateInfo* info, const VkDescriptorSet* out);

void UpdateSets(Recorder& recorder, uint32_t write_count, const VkWriteDescriptorSet* writes, uint32_t copy_count,
                const VkCopyDescriptorSet* copies);
void UpdateSetWithTemplate(Recorder& recorder, VkDescriptorSet handle, VkDescriptorUpdateTemplate update,
                           const void* data);

void BindSets(const Command& command, VkPipelineBindPoint point, VkPipelineLayout layout, uint32_t first,
              uint32_t count, const VkDescriptorSet* sets, uint32_t offset_count, const uint32_t* offsets);
void BindSets2(const Command& command, const VkBindDescriptorSetsInfo* info);
void PushSet(const Command& command, VkPipelineBindPoint point, VkPipelineLayout layout, uint32_t set, uint32_t count,
             const VkWriteDescriptorSet* writes);
void PushSet2(const Command& command, const VkPushDescriptorSetInfo* info);
void PushSetWithTemplate(const Command& command, VkDescriptorUpdateTemplate update, VkPipelineLayout layout,
                         uint32_t set, const void* data);
void PushSetWithTemplate2(const Command& command, const VkPushDescriptorSetWithTemplateInfo* info);

}  // namespace interlock::recording
