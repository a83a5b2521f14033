export type {
  Clock,
  Logger,
  Member,
  MemberRecord,
  MemberStatus,
  Membership,
  MembershipContext,
} from "./membership.js";
