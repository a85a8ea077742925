/** vk_interlock.h with real NT handles and names. */
import { testObjectsMadeElsewhere } from "../findings/other-apis/made-elsewhere.ts";
import { wine } from "./wine.ts";

testObjectsMadeElsewhere(wine({ mode: "block" }));
