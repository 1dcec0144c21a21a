package dev.aemidentity.migration.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.aemidentity.migration.request.Json;
import dev.aemidentity.migration.request.Refusal;
import dev.aemidentity.migration.request.Refusal.Code;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import org.apache.sling.api.SlingHttpServletRequest;

/** The body of one request. Its first bytes can be looked at without reading the rest. */
public final class RequestBody {

    public static final int HEAD_BYTES = 256;

    private final SlingHttpServletRequest request;
    private final String route;
    private byte[] head;
    private InputStream rest;

    public RequestBody(SlingHttpServletRequest request, String route) {
        this.request = request;
        this.route = route;
    }

    public JsonNode read() throws IOException {
        if (!isPost()) {
            throw new Refusal(Code.POST_ONLY, "This route answers POST only; send a POST.");
        }
        if (request.getContentLength() > Json.MAX_BODY_BYTES) {
            throw Json.tooLarge();
        }
        readHead();
        return Json.readBody(new SequenceInputStream(new ByteArrayInputStream(head), rest));
    }

    /** Works whether or not the body has been read. Of a caller who is not allowed, only the first bytes are read. */
    boolean asksForErrorsAs200() {
        if (!isPost()) {
            return false;
        }
        try {
            readHead();
        } catch (IOException | IllegalStateException e) {
            // Sling has no stream for a body that it has read as a form. The refusal must still be sent.
            return false;
        }
        return Json.startsWithFlag(head, "errorsAs200");
    }

    private boolean isPost() {
        return request.getMethod().equals("POST");
    }

    private void readHead() throws IOException {
        if (head == null) {
            // The guide's routes take parameters, so their body is left to Sling.
            rest = route.startsWith("step") ? InputStream.nullInputStream() : request.getInputStream();
            head = rest.readNBytes(HEAD_BYTES);
        }
    }
}
