package dev.aemidentity.migration.http;

import dev.aemidentity.migration.request.Json;
import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.request.Refusal.Code;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import javax.servlet.http.HttpServletResponse;

/** Writes a result or a refusal in the envelope that names the bundle's version and the instance. */
public record Responder(HttpServletResponse response, String version, String instance) {

    private static final int PROTOCOL = 1;

    /** An error. {@code status} is set only if the response itself is sent with another status. */
    private record Problem(String code, String message, Integer status) {}

    /** {@code time} is this pod's clock, by which a caller sets the expiry of its batches. */
    private record Envelope(
            String service, int protocol, String version, String instance, Long time, Object result, Problem error) {}

    public void sendResult(Object result, boolean withTime) throws IOException {
        send(HttpServletResponse.SC_OK, withTime ? System.currentTimeMillis() : null, result, null);
    }

    /**
     * A dispatcher or a CDN may replace the body of an error with its own page, so a caller can ask for status 200. A
     * 401 is always sent as it is: its status alone says what is wrong.
     */
    public void sendRefusal(Refusal refusal, RequestBody body) throws IOException {
        String code = Json.spell(refusal.code);
        if (refusal.code != Code.NOT_AUTHENTICATED && body.asksForErrorsAs200()) {
            send(HttpServletResponse.SC_OK, null, null, new Problem(code, refusal.getMessage(), refusal.code.status));
        } else {
            // Without this header, Adobe's CDN replaces the body of a 5xx.
            response.setHeader("x-aem-error-pass", "true");
            send(refusal.code.status, null, null, new Problem(code, refusal.getMessage(), null));
        }
    }

    private void send(int status, Long time, Object result, Problem error) throws IOException {
        response.setStatus(status);
        response.setContentType("application/json;charset=UTF-8");
        response.setHeader("Cache-Control", "no-store");
        response.setHeader("X-Content-Type-Options", "nosniff");
        Envelope envelope = new Envelope("aem-identity", PROTOCOL, version, instance, time, result, error);
        response.getOutputStream().write(Json.write(envelope).getBytes(StandardCharsets.UTF_8));
    }
}
