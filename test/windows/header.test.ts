/** vk_interlock.h with real NT handles and names. */
import { testObjectsMadeElsewhere } from "../findings/other-apis/made-elsewhere.ts";
import { wine } from "./wine.ts";

// Under Wine the queries of external memory say that no type can be imported, although the emulation imports it.
const args = ["--ignore", "VUID-VkImportMemoryWin32HandleInfoKHR-handleType-09861"];

testObjectsMadeElsewhere(wine({ mode: "block", args }));
