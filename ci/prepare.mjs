import { bundle, installWhatIsMissing } from "./setup.mjs";

installWhatIsMissing();
bundle();
