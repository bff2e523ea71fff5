// The script of the threads that `inThread` starts.

import { CHOOSE_FACTS } from "@/lib/ai/narratives/facts-task";
import { REDACT_EVENTS } from "@/lib/audit/redact-event";
import { FIND_CHANGED_FIELDS } from "@/lib/evidence/exports/changed-fields";
import { NORMAL_FORM } from "@/lib/import/form-task";
import {
  DETECT_VALUE,
  IS_SLOW_TO_COMPILE,
  REDACT_VALUE,
} from "@/lib/pipelines/transforms/inspector";
import { serveTasks } from "@/lib/platform/task";
import { FIND_PATTERN_PROBLEMS, REDACT_TEXTS } from "@/lib/redaction/redaction-tasks";
import { READ_DELIVERY } from "@/lib/webhooks/inbound/delivery-task";

serveTasks([
  CHOOSE_FACTS,
  FIND_CHANGED_FIELDS,
  DETECT_VALUE,
  FIND_PATTERN_PROBLEMS,
  IS_SLOW_TO_COMPILE,
  NORMAL_FORM,
  READ_DELIVERY,
  REDACT_EVENTS,
  REDACT_TEXTS,
  REDACT_VALUE,
]);
