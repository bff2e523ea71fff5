export type { Status } from "@/lib/monitor/status";
export type { DeploymentAlarm } from "@/lib/platform/alarms";
