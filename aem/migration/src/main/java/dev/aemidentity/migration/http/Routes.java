package dev.aemidentity.migration.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.aemidentity.migration.ledger.Ledger;
import dev.aemidentity.migration.ledger.Receipt;
import dev.aemidentity.migration.pods.Expectations;
import dev.aemidentity.migration.pods.Markers;
import dev.aemidentity.migration.pods.MemberDigests;
import dev.aemidentity.migration.reading.Evidence;
import dev.aemidentity.migration.reading.Explanation;
import dev.aemidentity.migration.reading.Inventory;
import dev.aemidentity.migration.reading.KnownRuns;
import dev.aemidentity.migration.reading.LinkFacts;
import dev.aemidentity.migration.reading.OtherNames;
import dev.aemidentity.migration.reading.Preflight;
import dev.aemidentity.migration.reading.StoredMembers;
import dev.aemidentity.migration.request.Call;
import dev.aemidentity.migration.request.Json;
import dev.aemidentity.migration.request.Membership;
import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.request.Refusal.Code;
import dev.aemidentity.migration.steps.Batch;
import dev.aemidentity.migration.steps.ConvertUsers;
import dev.aemidentity.migration.steps.CreateTwins;
import dev.aemidentity.migration.steps.GuideCalls;
import dev.aemidentity.migration.steps.HandOver;
import dev.aemidentity.migration.steps.LinkGroups;
import dev.aemidentity.migration.steps.RemoveMembers;
import dev.aemidentity.migration.steps.RemoveTwins;
import dev.aemidentity.migration.steps.RepairTwins;
import dev.aemidentity.migration.steps.RepairUsers;
import dev.aemidentity.migration.steps.RestoreMembers;
import dev.aemidentity.migration.steps.RestrainUsers;
import dev.aemidentity.migration.steps.RevertUsers;
import dev.aemidentity.migration.steps.Step;
import dev.aemidentity.migration.steps.UnlinkGroups;
import dev.aemidentity.migration.steps.WithdrawNames;
import dev.aemidentity.migration.steps.Writer;
import java.util.function.UnaryOperator;
import javax.jcr.RepositoryException;

/** Maps each route under {@code /bin/migration} to the code that answers it. */
public final class Routes {

    private final Writer writer = new Writer();
    private final GuideCalls guide = new GuideCalls(writer);

    public Object answer(String route, Call call, JsonNode body, UnaryOperator<String> parameter)
            throws RepositoryException {
        return switch (route) {
            case "preflight" -> Preflight.run(call, Json.convert(body, Preflight.Request.class));
            case "users" -> Inventory.users(call, Json.convert(body, Inventory.Request.class));
            case "groups" -> Inventory.groups(call, Json.convert(body, Inventory.Request.class));
            case "twins" -> Inventory.twins(call, Json.convert(body, Inventory.Request.class));
            case "links" -> Inventory.links(call, Json.convert(body, LinkFacts.Request.class));
            case "other-names" -> OtherNames.find(call, Json.convert(body, OtherNames.Request.class));
            case "explain" -> Explanation.find(call, Json.convert(body, Explanation.Request.class));
            case "evidence" -> Evidence.find(call, Json.convert(body, Evidence.Request.class));
            case "traces" -> Evidence.traces(call, Json.convert(body, Evidence.Request.class));
            case "ids" -> Inventory.idsAt(call, Json.convert(body, Inventory.Paths.class));
            case "members" -> StoredMembers.page(call, Json.convert(body, StoredMembers.Request.class));

            case "expectations" -> Expectations.check(call, Json.convert(body, Expectations.Request.class));
            case "member-digests" -> MemberDigests.of(call, Json.convert(body, MemberDigests.Request.class));
            case "markers" -> Markers.answer(call, Json.convert(body, Markers.Request.class));

            case "ledger" ->
                body.hasNonNull("runs")
                        ? writer.remember(call, Json.convert(body.get("runs"), KnownRuns.Request.class))
                        : new Ledger(call.session()).summary();
            case "claim" -> writer.claim(call, Json.convert(body, Ledger.Claim.class));
            case "release" -> writer.release(call, Json.convert(body, Ledger.Release.class));

            case "create-twins" -> write(call, body, CreateTwins.Item.class, new CreateTwins());
            case "convert-users" -> write(call, body, ConvertUsers.Item.class, new ConvertUsers());
            case "remove-members" -> write(call, body, Membership.class, new RemoveMembers());
            case "withdraw-names" -> write(call, body, WithdrawNames.Item.class, new WithdrawNames());
            case "restore-members" -> write(call, body, RestoreMembers.Item.class, new RestoreMembers());
            case "revert-users" -> write(call, body, RevertUsers.Item.class, RevertUsers.inRun());
            case "remove-twins" -> write(call, body, RemoveTwins.Item.class, new RemoveTwins());
            case "hand-over" -> handOver(call, batchOf(body, HandOver.Item.class));
            case "link-groups" -> write(call, body, LinkGroups.Item.class, new LinkGroups());
            case "unlink-groups" -> write(call, body, UnlinkGroups.Item.class, new UnlinkGroups());

            case "repair-twins" -> writer.repair(call, batchOf(body, RepairTwins.Item.class), new RepairTwins());
            case "repair-links" -> writer.repair(call, batchOf(body, LinkGroups.Item.class), new LinkGroups());
            case "repair-users" -> writer.repair(call, batchOf(body, RepairUsers.Item.class), new RepairUsers());
            case "restrain-users" -> writer.repair(call, batchOf(body, RestrainUsers.Item.class), new RestrainUsers());
            case "repeat-removals" -> writer.repair(call, batchOf(body, Membership.class), new RemoveMembers());
            case "clear-twins" -> writer.repair(call, batchOf(body, RemoveTwins.Item.class), new RemoveTwins());
            case "clear-links" -> writer.repair(call, batchOf(body, UnlinkGroups.Item.class), new UnlinkGroups());
            case "clear-users" -> writer.repair(call, batchOf(body, RevertUsers.Item.class), RevertUsers.onOnePod());

            case "step1" -> guide.createTwin(call, parameter.apply("groupPath"), parameter.apply("idpName"));
            case "step2" -> guide.convertUser(call, parameter.apply("userId"), parameter.apply("idpName"));
            case "step3" -> guide.removeMembers(call, parameter.apply("groupPath"));

            default -> throw new Refusal(Code.BAD_REQUEST, "There is no route '%s'; see docs/http-api.md.", route);
        };
    }

    /** A dry run saves nothing, so it does not need to own the ledger. */
    private Receipt handOver(Call call, Batch<HandOver.Item> batch) throws RepositoryException {
        return batch.dryRun() ? writer.repair(call, batch, new HandOver()) : writer.apply(call, batch, new HandOver());
    }

    private <T> Receipt write(Call call, JsonNode body, Class<T> item, Step<T> step) throws RepositoryException {
        return writer.apply(call, batchOf(body, item), step);
    }

    @SuppressWarnings("unchecked")
    private static <T> Batch<T> batchOf(JsonNode body, Class<T> item) {
        return Json.convert(body, Batch.class, item);
    }
}
