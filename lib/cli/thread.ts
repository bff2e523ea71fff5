// The script of the threads that `inThread` starts.

import { NORMAL_FORM } from "@/lib/import/form-task";
import { serveTasks } from "@/lib/platform/task";
import { FIND_PATTERN_PROBLEMS, REDACT_TEXTS } from "@/lib/redaction/redaction-tasks";

serveTasks([FIND_PATTERN_PROBLEMS, NORMAL_FORM, REDACT_TEXTS]);
