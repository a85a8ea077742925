import { testObjectsMadeElsewhere } from "./made-elsewhere.ts";

testObjectsMadeElsewhere({ driver: "lavapipe" });
