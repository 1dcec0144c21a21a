package dev.aemidentity.migration.request;

import com.fasterxml.jackson.annotation.JsonAutoDetect;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.PropertyAccessor;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.aemidentity.migration.request.Refusal.Code;
import java.io.CharConversionException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Locale;
import javax.jcr.RepositoryException;

/** Reads and writes the JSON of requests and answers, in UTF-8, and enforces the limits on a request's body. */
public final class Json {

    public static final int MAX_BODY_BYTES = 8 * 1024 * 1024;
    private static final int MAX_DEPTH = 16;

    private static final ObjectMapper MAPPER = new ObjectMapper(JsonFactory.builder()
                    .streamReadConstraints(StreamReadConstraints.builder()
                            .maxNestingDepth(MAX_DEPTH)
                            .build())
                    .build())
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .setVisibility(PropertyAccessor.IS_GETTER, JsonAutoDetect.Visibility.NONE)
            .setDefaultPropertyInclusion(JsonInclude.Include.NON_NULL);

    private Json() {}

    public static JsonNode readBody(InputStream stream) throws IOException {
        byte[] body = stream.readNBytes(MAX_BODY_BYTES + 1);
        if (body.length > MAX_BODY_BYTES) {
            throw tooLarge();
        }
        try {
            return body.length == 0 ? MAPPER.createObjectNode() : MAPPER.readTree(body);
        } catch (JsonProcessingException | CharConversionException e) {
            throw new Refusal(
                    Code.BAD_REQUEST, "The body is not JSON of at most %d levels; see docs/http-api.md.", MAX_DEPTH);
        }
    }

    /** Whether these bytes begin an object whose first field has this name and is true. What follows is not parsed. */
    public static boolean startsWithFlag(byte[] head, String name) {
        try (JsonParser parser = MAPPER.createParser(head)) {
            return parser.nextToken() == JsonToken.START_OBJECT
                    && name.equals(parser.nextFieldName())
                    && parser.nextToken() == JsonToken.VALUE_TRUE;
        } catch (IOException e) {
            return false;
        }
    }

    public static Refusal tooLarge() {
        return new Refusal(Code.TOO_LARGE, "The body is over %d bytes; send smaller batches.", MAX_BODY_BYTES);
    }

    public static <T> T convert(JsonNode body, Class<T> type, Class<?>... parameters) {
        try {
            T value = MAPPER.treeToValue(body, MAPPER.getTypeFactory().constructParametricType(type, parameters));
            return Require.present(value, "the body");
        } catch (JsonProcessingException e) {
            if (e.getCause() instanceof Refusal refusal) {
                throw refusal;
            }
            throw new Refusal(Code.BAD_REQUEST, "A field of the body has the wrong type; see docs/http-api.md.");
        }
    }

    public static <T> T read(String stored, Class<T> type) throws RepositoryException {
        try {
            return MAPPER.readValue(stored, type);
        } catch (JsonProcessingException e) {
            throw new RepositoryException("The ledger cannot be read.", e);
        }
    }

    public static String write(Object value) {
        try {
            return MAPPER.writeValueAsString(value);
        } catch (JsonProcessingException e) {
            throw new IllegalStateException(e);
        }
    }

    /** How an enum constant is spelled in JSON. */
    public static String spell(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
